"""What is wrong with a platform sheet: a station's timetable, with its platforms and what each train forms.

A sheet says nothing of shunts and empty runs, so they are granted whatever they need, and a clash never rests
on one. `ways` finds the routes over the track, and `calls` reads the sheet. `model` states what some of its
trains need in order to run, with the rules of `standing` and `passing`. `clashes` and `changes` put their
questions to that model. `turn_rounds` guesses what the sheet leaves open, and finds the groups' breaches.
"""
