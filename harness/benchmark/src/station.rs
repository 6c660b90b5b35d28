//! How the station's lot list, its search and a scan grow with the records below its folder.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lcd_rig_benchmark::{in_parallel, simulate};
use lcd_rig_lot::{NewLot, Terms};
use lcd_rig_record::{Profile, Record};
use lcd_rig_sim::Unit;
use serde_json::{Value, json};

use crate::scale::store_copies;
use crate::speed::{Row, beside, median};
use crate::spent::{NO_GROWTH, growth};

const SPEC: &str = "acm1602u";
/// Z1.4 takes this sample from this lot, so each lot is decided.
const SAMPLE: usize = 200;
const LOT_SIZE: u64 = 5000;

struct Station {
    process: Child,
    authority: String,
    lots: usize,
}

impl Drop for Station {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

impl Station {
    fn start(out: &Path, records: usize, model: &Record) -> Result<Self> {
        let lots = records / SAMPLE;
        store_lots(out, lots, model)?;
        let mut command = Command::new(beside("lcd-rig")?);
        command.args(["station", "--bench", "sim", "--port", "0", "--out"]).arg(out);
        let process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (mut station, mut address) = (Self { process, authority: String::new(), lots }, String::new());
        BufReader::new(station.process.stdout.as_mut().context("no output")?).read_line(&mut address)?;
        station.authority = address.trim().trim_start_matches("http://").trim_end_matches('/').to_owned();
        Ok(station)
    }

    fn ask(&self, line: &str, body: &str) -> Result<String> {
        let (mut stream, mut answer) = (TcpStream::connect(&self.authority)?, String::new());
        let headers = format!("Host: {}\r\nContent-Type: application/json", self.authority);
        stream.write_all(
            format!("{line} HTTP/1.0\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
                .as_bytes(),
        )?;
        stream.read_to_string(&mut answer)?;
        Ok(answer.split_once("\r\n\r\n").context("the station's answer has no body")?.1.to_owned())
    }

    fn get(&self, path: &str) -> Result<Value> {
        Ok(serde_json::from_str(&self.ask(&format!("GET {path}"), "")?)?)
    }

    fn view_when_idle(&self) -> Result<Value> {
        let mut view = self.get("/api/view")?;
        while view["is_busy"] != false {
            view = self.get(&format!("/api/view?version={}", view["version"]))?;
        }
        Ok(view)
    }

    fn act(&self, action: Value) -> Result<Value> {
        let order = json!({"prompt": self.view_when_idle()?["prompt"], "action": action});
        self.ask("POST /api/act", &order.to_string())?;
        self.view_when_idle()
    }
}

/// The median time at each station. They take turns, since the machine's own speed drifts.
fn seconds(
    stations: &[Station; 2],
    runs: usize,
    is_right: impl Fn(&Station, usize) -> Result<bool>,
) -> Result<[f64; 2]> {
    let mut times = [Vec::new(), Vec::new()];
    for run in 0..runs {
        for (station, times) in stations.iter().zip(&mut times) {
            let start = Instant::now();
            ensure!(is_right(station, run)?, "the station gave a wrong answer");
            times.push(start.elapsed().as_secs_f64());
        }
    }
    Ok(times.map(median))
}

fn store_lots(out: &Path, count: usize, model: &Record) -> Result<()> {
    let store = |number: &usize| {
        let lot = NewLot {
            name: format!("L{number}"),
            spec: model.spec_used.clone(),
            supplier: None,
            size: LOT_SIZE,
            aql: "1.5".parse().map_err(anyhow::Error::msg)?,
            level: "II".parse().map_err(anyhow::Error::msg)?,
            severity: None,
            terms: Terms::default(),
        };
        store_copies(&lot.start(out)?.0, std::slice::from_ref(model), SAMPLE)
    };
    in_parallel(&(0..count).collect::<Vec<_>>(), store).into_iter().collect()
}

pub fn archive() -> Result<Vec<Row>> {
    let (work, spec) = (tempfile::tempdir()?, lcd_rig_specs::load(SPEC)?);
    let model = simulate(&spec, &Unit::default(), Profile::Inspect, 1);
    let start = |records: usize| Station::start(&work.path().join(records.to_string()), records, &model);
    let stations = [start(10_000)?, start(100_000)?];

    let list = |station: &Station, _| {
        let listed = station.get("/api/lots")?;
        let entries = listed["lots"].as_array().into_iter().flatten();
        Ok(entries.filter(|lot| lot["disposition"] == "accept").count() == station.lots)
    };
    let search = |station: &Station, _| Ok(station.get("/api/search?serial=l7-00042")?["found"] == 1);
    let scan = |station: &Station, unit| {
        Ok(station.act(json!({"scan": format!("N{unit:02}")}))?["unit"]["verdict"] == "pass")
    };
    for station in &stations {
        station.act(json!({"start": {"name": "new", "spec": SPEC, "size": "500", "aql": "1.5"}}))?;
        station.act(json!({"glass": "nobody"}))?;
    }
    let row = |what, most, [small, large]: [f64; 2]| growth(what, most, small, large, "s");
    Ok(vec![
        row(
            "The station's first lot list, with 100,000 records against 10,000",
            12.0,
            seconds(&stations, 1, list)?,
        ),
        row("A later list, the same", 12.0, seconds(&stations, 9, list)?),
        row("A search by serial, the same", 12.0, seconds(&stations, 9, search)?),
        row("A scan at the station, the same", NO_GROWTH, seconds(&stations, 31, scan)?),
    ])
}
