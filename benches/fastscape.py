"""Routes a square map's water with fastscapelib, once for each line of standard input.

The arguments are a file of 32-bit heights and the way to resolve sinks. A line is printed
when the grid is ready, and after each run. benches/water.rs does the timing.
"""

import math
import sys

import fastscapelib as fs
import numpy as np


def main(path: str, method: str) -> None:
    heights = np.fromfile(path, "<f4").astype(np.float64)
    side = math.isqrt(heights.size)
    operators = {
        "flood": [fs.PFloodSinkResolver(), fs.SingleFlowRouter()],
        "kruskal": [fs.SingleFlowRouter(), fs.MSTSinkResolver(fs.MSTMethod.KRUSKAL)],
        "boruvka": [fs.SingleFlowRouter(), fs.MSTSinkResolver(fs.MSTMethod.BORUVKA)],
    }
    grid = fs.RasterGrid([side, side], [1.0, 1.0], fs.NodeStatus.FIXED_VALUE)
    graph = fs.FlowGraph(grid, operators[method])
    print(flush=True)
    for _ in sys.stdin:
        graph.update_routes(heights.reshape(side, side))
        graph.accumulate(1.0)
        print(flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
