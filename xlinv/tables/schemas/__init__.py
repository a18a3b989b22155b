"""Which columns make items, a history or stock lots."""
