"""The `shunter` command."""

import gc
import os
import sys
import time

from pipeline.cli.streams import STOPPED, safe_streams


def main() -> None:
    started = time.monotonic()
    # Nothing here needs the threads that numpy's linear algebra would start, which spin as it loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # It would look through every installed package.
    gc.set_threshold(200_000)  # Importing and reading make many objects, and next to no garbage.
    try:
        # Imported here, so that the time limit covers the imports and Ctrl-C during them is quiet.
        from pipeline.cli.app import app

        with safe_streams():
            app(prog_name="shunter", obj=started)
    except KeyboardInterrupt:
        sys.exit(STOPPED)
    finally:
        gc.freeze()  # Collecting garbage on the way out would only spend the user's time.
