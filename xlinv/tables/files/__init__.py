"""CSV files and workbooks in; text, CSV and JSON out."""
