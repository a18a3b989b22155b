"""What a plan depends on: sensitivity, comparative statics and risk."""
