"""Writes the lake depths of each NAME_WIDTH.ground in a folder to NAME_WIDTH.lake.

A ground is 32-bit floats: its heights, and then 1 for each sample that is an outlet.
"""

import sys
from pathlib import Path

import numpy as np
from skimage.morphology import reconstruction

for path in Path(sys.argv[1]).glob("*.ground"):
    width = int(path.stem.split("_")[1])
    heights, outlets = np.fromfile(path, "<f4").reshape(2, -1, width)
    flood = np.where(outlets == 1, heights, heights.max())
    spill_heights = reconstruction(flood, heights, method="erosion")
    (spill_heights - heights).astype("<f4").tofile(path.with_suffix(".lake"))
