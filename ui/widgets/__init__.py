"""What pages are built from: controls that edit the study, and ways to show a result."""
