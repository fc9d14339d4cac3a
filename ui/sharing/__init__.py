"""Studies that leave the page, and come back: links, study files and bundles. All that comes back is untrusted."""
