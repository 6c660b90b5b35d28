mod short;
mod specs;
mod supplies;
