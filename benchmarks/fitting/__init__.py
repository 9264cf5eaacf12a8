"""The code that fits the coefficients in `monitor/method/fitted`. `make tables` runs it."""
