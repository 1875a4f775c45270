import platform
import sys
import warnings
from importlib import import_module
from pathlib import Path

import exact
from benchmarks.harness import NotRun

NAMES = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if path.stem != "harness")
GROUPS = {name: import_module(f"benchmarks.{name}") for name in NAMES}

if __name__ == "__main__":
    warnings.simplefilter("ignore", exact.ExactWarning)
    print(f"Python {platform.python_version()} on {platform.machine()}")
    for name, module in GROUPS.items():
        for benchmark in getattr(module, "BENCHMARKS", ()):
            if len(sys.argv) == 1 or name in sys.argv or benchmark.__name__ in sys.argv:
                try:
                    benchmark()
                except NotRun as reason:
                    print(f"{benchmark.__name__}: not run, because {reason}")
                sys.stdout.flush()
