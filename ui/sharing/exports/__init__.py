"""Files that a page offers. Users' text stays text in all of them: never a formula, never markup."""
