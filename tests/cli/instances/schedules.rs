//! `solve --schedule`: each route stop by stop.

use serde_json::{Value, json};

use crate::lab::Lab;

/// Along a meridian, a tenth of a degree is 11.12 km, which takes 22 min 14.4 s. The windows fix the order.
const TOWN: &str = "Capacity,10\nSpeed,30 km/h\nid,name,lat,lon,demand,ready,due,service\n\
                    D,depot,50,8,0,8:00,12:00,5\n17,=bakery,50.1,8,4,8:30,8:45,10\n9,\"mill, old\",50.2,8,2.5,9:00,11:00,0\n";

#[test]
fn a_schedule_has_the_ids_and_the_clock_of_its_table() {
    let lab = Lab::empty();
    lab.write("town.csv", TOWN);
    lab.run("solve town.csv --output routes.csv --schedule s.csv --schedule s.geojson").expect(0);
    assert_eq!(lab.read("routes.csv"), "Route #1: 1 2\nCost 44.479\n");
    let expected = "route,stop,customer,id,name,arrival,start,departure,demand,load,distance,depot,vehicle_type,type_name,penalty\n\
                    1,0,0,D,depot,,08:00:00,08:05:00,0,6.5,0,1,1,,\n\
                    1,1,1,17,'=bakery,08:27:14,08:30:00,08:40:00,4,2.5,11.12,,1,,\n\
                    1,2,2,9,\"mill, old\",09:02:14,09:02:14,09:02:14,2.5,0,22.24,,1,,\n\
                    1,3,0,D,depot,09:46:43,,,0,0,44.479,1,1,,\n";
    assert_eq!(lab.read("s.csv"), expected);

    let map: Value = serde_json::from_str(&lab.read("s.geojson")).unwrap();
    let [line, _, bakery, _, _] = &map["features"].as_array().unwrap()[..] else { panic!("{map}") };
    let positions = json!([[8.0, 50.0], [8.0, 50.1], [8.0, 50.2], [8.0, 50.0]]);
    assert_eq!(line["geometry"], json!({"type": "LineString", "coordinates": positions}));
    let totals = json!({
        "route": 1, "distance": 44.479, "load": 6.5, "vehicle_type": 1, "type_name": null, "cost": 44.479,
        "duration": 106.718,
    });
    assert_eq!(line["properties"], totals);
    assert_eq!(bakery["geometry"], json!({"type": "Point", "coordinates": [8.0, 50.1]}));
    assert_eq!([&bakery["properties"]["name"], &bakery["properties"]["start"]], ["=bakery", "08:30:00"]);
}

#[test]
fn a_route_over_the_antimeridian_is_cut_there() {
    let lab = Lab::empty();
    lab.write("fiji.csv", "lat,lon,demand\n-17,179.5,0\n-16,-179.5,1\n");
    lab.run("solve fiji.csv --set problem.capacity=1 --schedule s.geojson").expect(0);
    let map: Value = serde_json::from_str(&lab.read("s.geojson")).unwrap();
    let pieces = json!([
        [[179.5, -17.0], [180.0, -16.5]],
        [[-180.0, -16.5], [-179.5, -16.0], [-180.0, -16.5]],
        [[180.0, -16.5], [179.5, -17.0]],
    ]);
    assert_eq!(map["features"][0]["geometry"], json!({"type": "MultiLineString", "coordinates": pieces}));
}

#[test]
fn an_open_route_ends_at_its_last_customer_and_times_are_the_files() {
    let lab = Lab::empty();
    lab.write(
        "open.vrp",
        "TYPE : OVRP\nCAPACITY : 9\nEDGE_WEIGHT_SECTION\n0 2.125\n7 0\nDEMAND_SECTION\n1 0\n2 4\n\
         TIME_WINDOW_SECTION\n1 1700000000 inf\n2 1700000001 1700000009\n",
    );
    lab.run("solve open.vrp --schedule s.json").expect(0).says("times are counted from");
    let stops: Vec<Value> = serde_json::from_str(&lab.read("s.json")).unwrap();
    let [depot, customer] = &stops[..] else { panic!("{stops:?}") };
    assert_eq!([&depot["departure"], &customer["arrival"]], [1_700_000_000.0, 1_700_000_002.125]);
}

#[test]
fn a_schedule_that_cannot_be_written_is_refused_before_the_solve() {
    let lab = Lab::empty();
    lab.write("town.csv", &TOWN.replace("lat,lon", "x,y"));
    for (options, error) in [
        ("s.geojson", "latitude and longitude"),
        ("s.xlsx", "must end in .csv"),
        ("town.csv", "--schedule would overwrite town.csv"),
        ("s.csv --output s.csv", "both name s.csv"),
    ] {
        lab.run(&format!("solve town.csv --schedule {options}")).expect(2).says(error);
    }
    assert!(!lab.path("store").exists());
    lab.run("solve town.csv --set problem.capacity=1 --schedule s.csv")
        .expect(0)
        .says("no solution to write to s.csv");
}
