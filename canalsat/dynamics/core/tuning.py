"""Each threshold that picks a strategy, with its reason. None of them can change an answer.

Read them as `tuning.NAME`, so that a test can send a small network down a large one's path.
"""

# Any update
LISTED_BEFORE_COUNTING = 300
"""SAT lists this many attractors or trap spaces sooner than a BDD counts them."""
FIXED_POINT_CONFLICTS = 2000
"""If a fixed point takes SAT longer than this, the other minimal trap spaces may come sooner."""
ELIMINATED_RULE_NODES = 1000
"""A node stays if eliminating it would make a rule's BDD larger, and so cost more than it saves."""
HOLD_SETS_WALKED = 3
"""Sets of up to so many holds are walked as a tree. For larger ones, SAT skips the dead ends."""
SECONDS_BEFORE_POOL = 0.5
"""Most searches for interventions end in one process before a pool could start."""

# Synchronous attractors and proofs
ENUMERATED_ROWS = 2**24
"""Up to here a NumPy table of partial states finds all cycles and basins sooner than SAT."""
CYCLES_LISTED_FOR_BASINS = 1000
"""Where there are more, only those that random states reach compete for the largest basins."""
COMPLETIONS_FOLLOWED = 2**12
"""A start with so few completions is quicker to follow in lanes than to hand to SAT or a BDD."""
CYCLES_LISTED_AS_TARGET = 100
"""A target that is a union of more cycles than this is built as a BDD, and not state by state."""
SIMULATED_UNKNOWNS = 2
"""With so few nodes unknown, running every completion is quicker than encoding the network."""
SHALLOW_STEPS = 64
"""A limit on the steps up to here is tried directly, before any trap is sought."""
PROOF_OVERSHOOT, LISTING_OVERSHOOT = 1.25, 1.5
"""A horizon goes so far past the slowest run, since one just a step slower is hard to find.

A list of cycles goes further, because it has to exclude them all again at each new horizon.
"""

# Synchronous basins
FEW_UNSETTLED_NODES, SMALL_BASIN_NODES = 32, 1500
"""Plain preimages win where so few nodes stay unsettled, for as long as the BDD is this small."""
UNROLLED_STEPS = 500
"""Fates that stay open for longer are left to preimages, whose cost does not grow with time."""
TELLING_NODES, LEARNING_SECONDS = 500, 1.5
"""The order of a smaller basin says too little for its variants, and a slower one is too dear."""
VARIANT_NODES, VARIANT_SECONDS, VARIANTS_FOR_A_MISS = 300_000, 5.0, 4
"""Past either limit a count from nothing is quicker, and so many quick counts pay for a miss."""
SEPARATOR_CUBES = 30
"""A step that takes more cubes to tell the fates apart is too early to start the BDD from."""
FRONTIER_SAMPLES = 2**13
"""So many trajectories leave SAT few false exclusions to refute."""
PRUNING_SAMPLES, PRUNED_NODES = 2**16, (1000, 4000, 16_000)
"""A first pair of bounds comes in seconds, and the last keeps about all that the samples visit."""
SMALL_FRONTIER_NODES, SIMPLIFY_GROWTH = 100, 2
"""Simplifying pays once the BDD has grown so much since the last time, and is no longer small."""
SIFT_GROWTH, SIFT_UP_TO_NODES, UNSIFTED_LAST_GATES = 1.5, 400_000, 10
"""Sifting pays after so much growth, unless the BDD is huge or too few gates are left."""
SIFT_THOROUGHLY_UP_TO_NODES, SIFT_TWICE_UP_TO_NODES = 10_000, 20_000
"""Every later step inherits a good order, so it is sought hardest while that is cheap."""
LONG_FRONTIER, SIFT_LONG_THOROUGHLY_UP_TO_NODES = 110, 50_000
"""A BDD with more variables pays more for a poor order: haste doubles the time of 12 fly cells."""
UNSPLIT_SECONDS, UNSPLIT_BASIN_NODES, SPLIT_SHRINKING = 0.7, 400, 0.88
"""A basin with free inputs gets so long before it is split, and again once shrunk to this share."""

# Reach
RANDOM_STEPS, RANDOM_SWEEPS = 100, 24
"""Random runs get so many synchronous steps, or asynchronous sweeps, before any exact search."""
SWEEPS_PER_PACE = 3
"""A walk's slow nodes wait so long, which lets a signal pass them, before others are drawn."""
SAT_SWEEPS = 48
"""A path that needs more sweeps is left to BDDs, whose cost does not grow with its length."""
SAT_LEAD_SECONDS_PER_NODE = 0.0005
"""SAT gets a head start, since in a large network one step with BDDs may take very long."""
PRUNED_MOVES = 400
"""Trying to do without each single move takes the square of a path's length."""

# Asynchronous
FEW_PIVOTS = 256
"""Up to so many oscillating attractors are taken one by one, and more as sets of states."""
ATTRACTORS_LISTED_FOR_BASINS = 256
"""Up to so many, all basins are counted, so that the largest can be listed."""
LAYERS_BEFORE_TRAPS = 60
"""A search back that is longer than this goes quicker from all minimal trap spaces at once."""
DENSE_BDD_NODES = 3000
"""Where the reduced rules or a search back from the attractors grow so large, SAT does better."""
RESTING_STATES = 4000
"""With more than these, the network probably has many attractors, which BDDs take all at once."""
LAYERS_BEFORE_ELIMINATION = 100
"""A search forwards that is longer than this goes quicker in the reduced network."""
LAYERS_BEFORE_BOUNDS = 100
"""Shorter searches end before anyone could use a bound."""
AIMED_WALKS = 8
"""So many walks toward a set find most paths that exist, and spare the search with BDDs."""
WALKS_BEFORE_ATTRACTORS = 3
"""So many walks from a start show most markers that end in several ways to do so."""
MEASURED_NODES = 24
"""A counterexample's attractor is measured if no more nodes than these can move in it."""
WALKS_FROM_A_START = 64
"""So many random walks show the likely fates of a start, and leave the searches only the rest."""
FIRST_TURN_SECONDS = 0.1
"""The searches from a start and back to it take ever longer turns, since either may be hopeless."""

# Priority classes
LISTED_PRIORITY_STARTS = 2**16
"""A start with more completions goes to BDDs, and is not listed state by state."""
FEW_PRIORITY_STATES, MANY_PRIORITY_STATES = 5_000, 1_000_000
"""A graph past the first size is tried by random runs, and one past the second is left to BDDs."""
QUICK_PRIORITY_SECONDS = 0.3
"""Between the two, BDDs get so long first: they hold some millions of states in a few nodes."""

# Markov chains
FIRST_CHAIN_STATES, CHAIN_GROWTH = 20_000, 3
"""Bounds are worked out at this size, and each time that a chain has grown so many times over."""
QUICK_BASINS_SECONDS = 1.0
"""A chain waits so long for the certain basins. Slower ones get a process and a chain apart."""
LISTED_STARTS = 2**22
"""More initial states than this are weighed on the basins' BDDs alone, and not listed."""
BLOCK_STATES = 20_000
"""Probability flows through about so many states at a time, so that none is passed over twice."""
PUSHED_STEPS = 2_000
"""A block that keeps its probability for more steps than this has long-lived cycles to solve."""
ELIMINATED_AT_ONCE = 1_500
"""So few states are eliminated as one dense matrix, in less time than iterating takes."""
ELIMINATED_ENTRIES = 12_000_000
"""Elimination gives up once it has filled in so many entries."""
ITERATED_ENTRIES = 4e9
"""A time course or a long-run mean gives up on iterating after so many multiplications."""

# Many conditions
CHAIN_STATES_AMONG_MANY, CHAIN_STATES_AMONG_FEW = 2_000, 2_000_000
"""Every condition's chain gets about what its sample would cost, and later some get far more."""
SECONDS_TO_SHARPEN = 400.0
"""The processor time that estimates share to become exact, unless the user gives each its own."""

# Repair
NEAREST_CHANGES = 200
"""A large rule gets about as many changes as one of four regulators. The answer says how far."""
EDITED_RULES = 400
"""Beyond those it gets up to so many edits, such as a regulator that is dropped from one term."""
SCREENING_SWEEPS = 4
"""After so many sweeps most walks are in a small trap space, which spares the exact engine."""
WALKS_FOR_SEEDS = 128
"""So many walks of the unchanged model find most fates that hang on a rarely closed loop."""
PIVOTS_TRIED, PIVOTS_USED = 300, 3
"""Few oscillators drive a model, and each pivot costs every change several percolations."""
PIVOT_PASSES, PIVOT_SWINGS = 3, 3
"""Each pass starts in the trap space that the last one proved. More of either decide no more."""

# Sampling in continuous time
STEPS_BEFORE_TRAPS_PER_NODE = 4
"""Most runs settle sooner, so SAT is not asked about all the trap spaces that they pass through."""
LEAST_STEPS_TO_A_FATE, STEPS_TO_A_FATE_PER_NODE = 2000, 50
"""A run that is in no minimal trap space after the greater of these is left to the BDDs."""
IDLE_SHARE_OF_STEPS = 0.2
"""So are the runs of a batch in which none has got there for this share of those steps."""
SECONDS_FOR_A_FIRST_PROOF, PROVING_SHARE_OF_SAMPLING = 0.1, 0.3
"""A BDD can take any time, so the easy proofs and the runs that are quick to make come first."""
