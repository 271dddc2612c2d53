mod chaos;
mod gate;
mod imperfect;
mod targets;
mod troubles;
