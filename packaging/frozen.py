"""Where the stand-alone application starts."""

import multiprocessing
import os
import sys

if __name__ == "__main__":
    # Without a console Windows gives no streams, and the first warning would be fatal.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
    multiprocessing.freeze_support()  # The worker is this same program, and stops here.

    from railcap_gui.cli import _process

    sys.exit(_process())
