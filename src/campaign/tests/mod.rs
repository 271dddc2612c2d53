mod chaos;
mod cts;
mod gate;
mod imperfect;
mod targets;
mod troubles;
