"""Field solvers. They use no conformal map and no elliptic integral, so they are independent witnesses."""
