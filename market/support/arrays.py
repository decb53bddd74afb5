"""Names for the array types that the package passes around."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]


def read_only(values: ArrayLike) -> Floats:
    """A copy that no scheme or strategy can change under the others that share it."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array
