"""Each table of constants, beside its model and the code that fits it. `make tables` refits them."""
