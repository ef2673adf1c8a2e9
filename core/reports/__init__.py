"""What an agency hands in: the report for a manager, and the HPMS traffic items."""
