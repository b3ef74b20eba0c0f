"""From a study to a checked plan. It loops over the kinds in `dispatch.fleet`."""
