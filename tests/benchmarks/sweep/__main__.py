"""python -m tests.benchmarks.sweep prints nanoseconds a pixel for each job, and a summary."""

import argparse
import os
from pathlib import Path

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.sweep", description=__doc__)
parser.add_argument("names", nargs="*", metavar="OPERATION", help="all by default")
parser.add_argument("--family", nargs="+", default=[], help="such as point, several or geometry")
parser.add_argument(
    "--kind", nargs="+", default=[], help="of gray rgb gray16 rgb16 float rgbfloat rgba binary"
)
parser.add_argument("--setting", default="", help="only jobs whose settings hold this text")
parser.add_argument("--compared", action="store_true", help="only jobs that a peer has")
parser.add_argument("--megapixels", type=float, default=6.0)
parser.add_argument(
    "--longest",
    type=float,
    default=0.25,
    metavar="SECONDS",
    help="of one run; a slower job gets a smaller picture, and so do its peers",
)
parser.add_argument(
    "--cpu", action="store_true", help="processor time on one thread, for a busy machine"
)
parser.add_argument("--refusals", action="store_true", help="say why a peer did not do a job")
parser.add_argument("--summary", type=Path, metavar="FILE", help="also write the summary there")
options = parser.parse_args()
if options.cpu:  # libraries read these as they are imported
    threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM")
    os.environ |= dict.fromkeys((*threads, "VIPS_CONCURRENCY"), "1")

from tests.benchmarks.sweep.race import sweep  # noqa: E402

sweep(options)
