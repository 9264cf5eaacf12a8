"""Each table of constants, beside its model. `make tables` fits them again."""
