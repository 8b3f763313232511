"""The method `cp`: the model of Marlière, Sobieraj Richard, Pellegrini and Rodriguez, on CP-SAT."""
