"""Extension modules. The engines share none: each is built from the folder of its name."""

import os
import sys

# Python started in a clone finds the sources before the installed package, which has the binaries.
_folders = (os.path.abspath(os.path.join(entry, "tnsat", "_native")) for entry in sys.path)
__path__.extend(folder for folder in _folders if folder not in __path__ and os.path.isdir(folder))
