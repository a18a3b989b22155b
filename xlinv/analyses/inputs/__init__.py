"""From the tables and settings that were given to the items that an analysis works on."""
