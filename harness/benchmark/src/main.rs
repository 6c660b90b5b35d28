fn main() {
    use lcd_rig_reports::record::*;
    for n in ["acm4004c", "acm1602u"] {
        let p = Profile::Inspect;
        let s = lcd_rig_specs::load(n).unwrap();
        let t = std::time::Instant::now();
        let r = lcd_rig_benchmark::simulate(&s, &Default::default(), p, 1);
        println!("{n} {:?} {:?} {:?} {:?}", r.verdict, r.error, r.cost, t.elapsed());
    }
    let t = std::time::Instant::now();
    println!(
        "{}",
        lcd_rig_benchmark::campaign::Campaign::run(std::env::args().nth(1).unwrap().parse().unwrap(), 1)
    );
    println!("{:?}", t.elapsed());
}
