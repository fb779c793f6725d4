import sys
from pathlib import Path

if __name__ == "__main__":
    # `python -m` looks in the current folder first, where a stray voila.py would pass for Voilà.
    if sys.path[0] == str(Path.cwd()):
        sys.path.append(sys.path.pop(0))
    from battam_core.cli import main

    main()
