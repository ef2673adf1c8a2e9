import sys

from support import SHARED
from support.trials import run_trials

if not SHARED.is_dir():
    sys.exit("The accuracy trials need the real data in ../shared/data.")
run_trials("accuracy", sys.argv[1:])
