"""The table and the page of a campaign."""
