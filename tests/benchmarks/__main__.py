import sys

from support.trials import run_trials

run_trials("benchmarks", sys.argv[1:])
