"""The morning's routine on an orders workbook, which is the shop's only state."""
