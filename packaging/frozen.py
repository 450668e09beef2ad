"""Where the stand-alone application starts."""

import multiprocessing
import sys

if __name__ == "__main__":
    from railcap_gui.cli import _process, output

    output.take_over_streams()  # Without any, a worker's first warning would be fatal.
    multiprocessing.freeze_support()  # The worker is this same program, and stops here.
    sys.exit(_process())
