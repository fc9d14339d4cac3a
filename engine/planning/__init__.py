"""Whether savings last: a plan of flows, run on paths of returns and inflation."""
