"""How each rule finds its windows."""
