"""Many instances at once, each in a watched process, with every result kept as it arrives.

A `Collection` yields cases. `run` turns each unfinished one into a `Job` and submits
`crew.attempt` to an executor, local or remote. Wherever that call lands, it hands the job to a
`Worker` process, and its `Outcome` goes into the `Journal` of the `Folder`.
"""

from msrdc_tab.batch.many import solve_many
from msrdc_tab.batch.querying import query

__all__ = ["query", "solve_many"]
