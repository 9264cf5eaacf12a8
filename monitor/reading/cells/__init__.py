"""What single cells spell: periods and numbers."""
