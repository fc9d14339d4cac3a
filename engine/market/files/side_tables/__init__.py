"""Tables with a row for each asset: holdings, groups, capitalisations and assumptions."""
