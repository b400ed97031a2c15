"""Reading in a process of its own, a *worker*, for libraries that can abort or take all memory.

The parent writes a task as one line of JSON, and then the file, to the worker's standard input.
The worker answers with messages. Each is one line of JSON, followed by as many blocks of bytes as
its "lengths" lists. A message with "done" is the last, and one with "error" tells of a failure.
"""
