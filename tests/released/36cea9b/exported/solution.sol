Route #1: 6 11 4 2
Route #2: 7 16 14
Route #3: 3 9 15
Route #4: 5 12 8 10
Route #5: 1 13
Vehicle types: 2 1 1 2 2
Cost 573
