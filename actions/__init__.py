"""One function per thing that a person or timer does: check access, ask the workflow, write one transaction."""
