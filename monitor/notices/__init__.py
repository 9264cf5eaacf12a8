"""The watches that work out, from what the store holds, what each channel should hear."""
