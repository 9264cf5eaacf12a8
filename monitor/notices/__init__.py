"""What each channel should hear, worked out from what the store holds."""
