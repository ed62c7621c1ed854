# Prints the seconds that BoolNet's exhaustive search takes on a bnet file, then one line of
# period and basin for each attractor.
suppressMessages(library(BoolNet))
network <- loadNetwork(commandArgs(trailingOnly = TRUE)[1])
seconds <- system.time(found <- getAttractors(network, returnTable = FALSE))[["elapsed"]]
# BoolNet leaves nodes with constant rules out of the state space.
scale <- 2^sum(network$fixed != -1)
cat(seconds, "\n")
for (attractor in found$attractors) {
  cat(ncol(attractor$involvedStates), sprintf("%.0f", attractor$basinSize * scale), "\n")
}
