"""The deliberate breaks: what a release's manual showed, and a later one has taken away."""
import re

# Each name stands in CHANGELOG.md, beside its upgrade step. The pattern finds the losses that it
# excuses among those that the tests report.
BREAKS = {
    "allowsPruning": r"allows_?[pP]runing",
    "catalog.deletion.NAME": r"flashgang\.catalog\.deletion\.",
}


def unexcused(losses):
    return sorted(loss for loss in losses
                  if not any(re.search(pattern, loss) for pattern in BREAKS.values()))
