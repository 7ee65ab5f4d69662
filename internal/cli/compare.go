package cli

const compareName = "compare"
