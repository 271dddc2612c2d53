mod chaos;
mod gate;
mod imperfect;
mod troubles;
