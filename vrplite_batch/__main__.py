"""python -m vrplite_batch"""

from vrplite_batch.cli import launch

if __name__ == "__main__":
    launch()
