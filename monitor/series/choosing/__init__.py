"""Finding series by what a person types. Plain Python, so that `status` starts fast."""
