"""Where scheduled data come from. Each provider gives a whole reading, or fails."""
