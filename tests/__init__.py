import os

# The tests run side by side, so numpy's own threads would only get in each other's way.
os.environ.setdefault("OMP_NUM_THREADS", "1")
