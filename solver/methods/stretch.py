from solver.methods.piece import Piece as Stretch
from solver.methods.piece import Walk

__all__ = ["Stretch", "Walk"]
