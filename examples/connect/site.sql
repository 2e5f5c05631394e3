create table overrides (number text primary key, point text, set_at text, removed_at text, why text);
create view open_overrides as select * from overrides where removed_at is null;
insert into overrides values
    ('OV-1', 'GD-11', datetime('now', '-2 hours'), null, 'Calibration'),
    ('OV-2', 'GD-21', datetime('now', '-9 hours'), datetime('now', '-8 hours'), 'Grinding');
