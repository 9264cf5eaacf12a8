"""The last stage: check a reading by means that owe nothing to the earlier stages."""
