"""The book's graded course work: six masters in nbgrader's format, and the tools around them.

Making the student versions needs only the extra `book`. Grading also needs the extra `teach`.
"""

from assignments.student_version import release

__all__ = ["release"]
