"""The table of stock: this morning's lots, or the movements of the shelf."""
