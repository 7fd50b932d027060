# One irace race for one rank. tune_tpa.py starts it, and answers each RUN line with a cost.
suppressMessages(library(irace))
arguments <- as.integer(commandArgs(trailingOnly = TRUE))
answers <- file("stdin", open = "r")

parameters <- readParameters(text = '
initial_temperature "" r,log (10, 1000)
final_temperature   "" r,log (0.05, 5)
cooling             "" r     (0.85, 0.99)
moves_factor        "" r,log (0.5, 30)
patience            "" i,log (10, 300)
swap_probability    "" r     (0.05, 0.95)
', digits = 3)

as_json <- function(values) {
  paste0("{", paste0('"', parameters$names, '": ', unlist(values[parameters$names]), collapse = ", "), "}")
}

run <- function(experiment, scenario) {
  cat("RUN", experiment$instance, experiment$seed, as_json(experiment$configuration), "\n")
  flush(stdout())
  list(cost = as.numeric(readLines(answers, n = 1)))
}

elites <- irace(
  scenario = defaultScenario(list(
    targetRunner = run,
    instances = as.character(seq_len(arguments[1]) - 1),
    maxExperiments = arguments[2],
    digits = 3,
    seed = 1,
    logFile = ""
  )),
  parameters = parameters
)
cat("BEST", as_json(elites[1, ]), "\n")
